from datetime import date, datetime

from django import template
from django.utils import dateformat, timezone

from portal import figures

register = template.Library()
register.filter("number", figures.number)
register.filter("months", figures.months)
register.filter("money", figures.money)
register.filter("dollars", figures.dollars)
register.filter("percent", figures.percent)


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = timezone.localtime(value)
    return dateformat.format(value, "M j, Y") if value else figures.BLANK


@register.filter
def moment(value: datetime | None) -> str:
    """A time in the agency's zone, which is named."""
    if not value:
        return figures.BLANK
    return dateformat.format(timezone.localtime(value), "M j, Y, g:i A T")
