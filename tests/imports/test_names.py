from requests_app.models import Category, Client
from tests.imports.files import save


def test_an_import_joins_spellings_of_one_name_and_warns_of_near_ones(season):
    Client.objects.create(name="Ülker")
    rows = ("ÜLKER,GIDA", "Ulker A.Ş.,Gıda", "E\x07ti,gida")
    file = "Client,Product category,Demographic,Number of ads,Target audience (viewers)\n"
    notices = save("requests", season, file + "".join(f"{row},A18-49,1,800\n" for row in rows)).notices
    assert set(Client.objects.values_list("name", flat=True)) == {"Ülker", "Ulker A.Ş.", "Eti"}
    assert Category.objects.get().requests.count() == 3
    [near] = [notice for notice in notices if "is close to" in notice]
    assert near.index("Ulker A.Ş.") < near.index("Ülker")
