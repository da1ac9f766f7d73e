def test_a_fragment_is_never_cached_as_its_page(as_manager, season):
    for headers in ({}, {"HX-Request": "true"}):
        assert "HX-Request" in as_manager.get(f"/seasons/{season.pk}/", headers=headers)["Vary"]
