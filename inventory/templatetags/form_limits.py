from django import template
from django.conf import settings

register = template.Library()


@register.simple_tag
def form_limits() -> str:
    """Django refuses a larger form before any view sees it."""
    megabytes, fields = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 1e6, settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    return f"A form can send at most {megabytes:g} MB of text, in at most {fields:,} fields."
