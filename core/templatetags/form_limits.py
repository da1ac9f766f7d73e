from django import template
from django.conf import settings

register = template.Library()


@register.simple_tag
def form_limits() -> dict[str, float]:
    """Django refuses a larger form before any view sees it."""
    most_bytes, most_fields = settings.DATA_UPLOAD_MAX_MEMORY_SIZE, settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    return {"bytes": most_bytes, "megabytes": most_bytes / 1e6, "fields": most_fields}
