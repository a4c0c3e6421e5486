from decimal import Decimal

from django.db import models

from reconciliation.comparison import Audited, Item

MOST_ITEMS = 12


class AuditedFigure(models.Model):
    """One row of an audited statement, with the filer's explanation of any difference."""

    row = models.CharField(max_length=40)
    amount = models.DecimalField(max_digits=14, decimal_places=2, null=True)
    commentary = models.TextField(blank=True)
    # By position, so that two people can fill in different items: {"1": {description, amount, …}}.
    items = models.JSONField(default=dict)

    class Meta:
        abstract = True

    def as_audited(self) -> Audited:
        filled = [self.items[place] for place in sorted(self.items, key=int)]
        return Audited(
            self.amount,
            self.commentary,
            tuple(
                Item(
                    item.get("description", ""),
                    Decimal(item.get("amount") or "0.00"),
                    item.get("kind", ""),
                    item.get("other_row", ""),
                )
                for item in filled
                if any(item.values())
            ),
        )
