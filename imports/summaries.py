"""Says in a few words how much is stored of each kind of file."""

from django.db.models import Count, Max, Q

from accounts.permissions import Permission
from audiences.models import Rating
from engine.support.wording import counted
from imports.comparing.comparison import Target
from imports.kinds.requests_export import own_requests
from inventory.models import Break
from requests_app.versions import long_date


def stored_summaries(target: Target) -> dict[str, str]:
    """By the importer's name. A kind of which there is nothing is left out."""
    requests = own_requests(target).count()
    words = {"requests": requests and counted(requests, "request")}
    if target.can(Permission.SEE_ALL_DEALS):
        breaks = Break.objects.filter(airing__show__season=target.season).aggregate(
            all=Count("pk"),
            shows=Count("airing__show", distinct=True),
            priced=Count("pk", filter=Q(price__gt=0)),
            estimated=Count("pk", filter=~Q(audience={})),
        )
        ratings, total = Rating.objects.aggregate(all=Count("pk"), last=Max("date")), counted(breaks["all"], "break")
        words |= {
            "schedule": breaks["all"] and f"{counted(breaks['shows'], 'show')}, {total}",
            "rates": breaks["priced"] and f"{breaks['priced']:,} of {total} priced",
            "audiences": breaks["estimated"] and f"{breaks['estimated']:,} of {total} estimated",
            "ratings": ratings["all"] and f"{counted(ratings['all'], 'rating')}, to {long_date(ratings['last'])}",
        }
    return {name: text for name, text in words.items() if text}
