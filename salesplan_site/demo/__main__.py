"""Plans the demo's seasons in a throwaway database, and saves the plans that are missing, or with --all each one."""

import os
import sys
import tempfile

import django

TIME_LIMIT = 60


def main() -> None:
    from engine.solve import solve, warm_up
    from inventory.models import Season
    from planning.cases.building import build_case
    from salesplan_site import serving
    from salesplan_site.demo import install, saved_plans

    serving.migrate()
    install.load_data()
    warm_up()
    cases = [build_case(season) for season in Season.objects.all()]
    for case in cases:
        if saved_plans.path_for(case).exists() and "--all" not in sys.argv:
            continue
        result = solve(case, time_limit=TIME_LIMIT)
        saved_plans.write_result(case, result)
        print(f"{case.name}: cost {result.plan.cost:,.0f}, bound {result.plan.bound or 0:,.0f}")
    for outdated in set(saved_plans.FOLDER.iterdir()) - set(map(saved_plans.path_for, cases)):
        outdated.unlink()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="salesplan_site.settings", SALESPLAN_DATA_DIR=folder, DATABASE_URL="")
        django.setup()
        main()
