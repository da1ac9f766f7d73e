from django.db import migrations


def copy_booked_names(apps, _editor):
    """From the booked version. Its agency is known only by name, so one that was renamed since is taken for today's."""
    Booking, Agency = apps.get_model("planning", "Booking"), apps.get_model("requests_app", "Agency")
    for booking in list(Booking.objects.select_related("request").defer("deal_terms")):
        request = booking.request
        product, agency = request.product, request.agency_id
        if booking.request_version != request.version:
            terms = request.versions.get(number=booking.request_version).terms
            named = Agency.objects.filter(name=terms["agency"]).values_list("pk", flat=True).first()
            product, agency = terms["product"], (named or agency) if terms["agency"] else None
        Booking.objects.filter(pk=booking.pk).update(product=product, agency=agency)


class Migration(migrations.Migration):
    dependencies = [("planning", "0006_money_and_booked_names")]

    operations = [migrations.RunPython(copy_booked_names, migrations.RunPython.noop)]
