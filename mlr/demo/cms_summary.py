from mlr.cms_summary import actions
from mlr.demo.contents import Demo
from mlr.models import Filing


def seed(demo: Demo) -> None:
    for state in (demo.nevada, demo.rhode_island):
        contact = {
            "contact_name": state.admin.name,
            "contact_phone": "555-0100",
            "contact_email": state.admin.email,
            "contact_title": "Managed Care Finance",
        }
        actions.save_cover(state.agency, contact, by=state.admin)
    for filing in Filing.objects.filter(period__in=demo.nevada.periods[:-1]):
        remarks = {"period": "The contracts' rating period runs from July to December."}
        actions.save_remarks(filing, remarks, by=demo.nevada.reviewer)
