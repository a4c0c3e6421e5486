from collections import defaultdict
from typing import Any

from django.db import migrations


def carry_over(apps: Any, schema_editor: Any) -> None:
    """Each contract's remembered rows become rules, by name, of its plan's map.

    A row that two of a plan's contracts sent to different lines is asked about again."""
    plans: dict[int, dict[str, set[tuple[str, bool]]]] = defaultdict(lambda: defaultdict(set))
    remembered = apps.get_model("intake", "RememberedMapping").objects
    for plan_id, rows in remembered.values_list("contract__plan", "rows"):
        for identity, (line, reverse) in rows.items():
            words, _, count = identity.partition("#")
            if words:
                name = words if count in ("", "1") else f"{words} {count}"
                plans[plan_id][name].add((line or "none", bool(line and reverse)))
    for plan_id, rows in plans.items():
        rules = {
            name: [[line, "100", reverse] for line, reverse in choices]
            for name, choices in rows.items()
            if len(choices) == 1
        }
        kept, _ = apps.get_model("ledgers", "PlanMap").objects.get_or_create(plan_id=plan_id)
        kept.stored_rules = rules | kept.stored_rules
        kept.save()


class Migration(migrations.Migration):
    dependencies = [("intake", "0002_ledgers")]

    operations = [migrations.RunPython(carry_over, migrations.RunPython.noop)]
