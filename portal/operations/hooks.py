from portal import jobs
from portal.files.scanning import scan_backlog
from portal.operations.tasks import clear_expired
from portal.pages import navigation
from portal.roles import Role

navigation.add(
    navigation.Item(
        "Jobs", "operations:agency_jobs", {Role.ADMIN}, order=90, group=navigation.ADMINISTRATION
    ),
    navigation.Item("All jobs", "operations:all_jobs", order=90, group=navigation.INSTALLATION),
)
jobs.hourly(clear_expired)
jobs.hourly(scan_backlog)
