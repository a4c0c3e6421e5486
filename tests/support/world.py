"""A small installation: Nevada with two plans, and Rhode Island with one."""

from datetime import date
from functools import cached_property

import pytest
from django.core.cache import cache
from django.test import Client

from mlr.demo import steps
from mlr.models import Contract, Filing
from mlr.periods.actions.opening import open_period
from portal.jobs.running import run_due_jobs
from portal.models import Agency, Plan, User
from portal.roles import Role

PASSWORD = "a long test password"


class World:
    """`other_*` is a rival plan in the same state; `foreign_*` is another state."""

    def __init__(self):
        self.agency = Agency.objects.create(
            name="Nevada Medicaid", state="NV", time_zone="America/Los_Angeles"
        )
        self.plan = self.add_plan(self.agency, "Sagebrush Health")
        self.other_plan = self.add_plan(self.agency, "Tahoe Care")
        self.foreign_agency = Agency.objects.create(name="Rhode Island Medicaid", state="RI")
        self.foreign_plan = self.add_plan(self.foreign_agency, "Harbor Health")

        for prefix, place in [
            ("", self.plan),
            ("other_", self.other_plan),
            ("foreign_", self.foreign_plan),
        ]:
            for role in (Role.PREPARER, Role.OFFICER):
                setattr(self, f"{prefix}{role}", self.add_person(f"{prefix}{role}", role, place))
        for prefix, place in [("", self.agency), ("foreign_", self.foreign_agency)]:
            for role in (Role.REVIEWER, Role.ADMIN, Role.AUDITOR):
                setattr(self, f"{prefix}{role}", self.add_person(f"{prefix}{role}", role, place))

        self.period = self.add_period(
            "2017 H2", "nevada-2017h2", date(2017, 7, 1), date(2017, 12, 31), date(2018, 10, 31)
        )
        self.foreign_period = self.add_period(
            "SFY 2018",
            "rhode-island-sfy2018",
            date(2017, 7, 1),
            date(2018, 6, 30),
            date(2019, 6, 30),
            admin=self.foreign_admin,
        )
        self.filing = self.filing_of(self.plan, self.period)
        self.other_filing = self.filing_of(self.other_plan, self.period)
        self.foreign_filing = self.filing_of(self.foreign_plan, self.foreign_period)
        self.contract = self.filing.contract

    @cached_property
    def operator(self):
        return User.objects.create_user(
            "operator@example.org", PASSWORD, name="Operator", is_operator=True
        )

    def add_plan(self, agency, name):
        plan = Plan.objects.create(agency=agency, name=name)
        Contract.objects.create(
            plan=plan, program="Medicaid Managed Care", program_types=["Comprehensive MCO"]
        )
        return plan

    def add_person(self, name, role, place):
        title = name.replace("_", " ").title()
        return steps.add_person(f"{name}@example.org", title, role, place, PASSWORD)

    def add_period(self, name, rulebook, start, end, due, admin=None, **fields):
        """An open period, with a filing for each contract of the admin's agency."""
        admin = admin or self.admin
        period = steps.add_period(admin.held[0].agency, name, rulebook, start, end, due, **fields)
        return open_period(period.pk, by=admin)

    def filing_of(self, plan, period):
        return Filing.objects.with_parties().get(plan=plan, period=period)

    def staff(self, filing, role):
        place = {"plan": filing.plan} if role in ("preparer", "officer") else {}
        return User.objects.filter(
            memberships__agency=filing.agency,
            memberships__role=role,
            **{f"memberships__{key}": value for key, value in place.items()},
        ).earliest("pk")

    def fill(self, filing=None, **figures):
        filing = filing or self.filing
        steps.fill(filing, self.staff(filing, "preparer"), **figures)
        return filing

    def sign(self, filing=None):
        filing = filing or self.filing
        return steps.sign(filing, self.staff(filing, "officer"), PASSWORD)

    def submit(self, filing=None, **figures):
        """Fills the filing first if it is untouched, or if figures are given."""
        filing = filing or self.filing
        filing.refresh_from_db()
        if figures or filing.revision == 0:
            self.fill(filing, **figures)
        return steps.submit(filing, self.staff(filing, "officer"), PASSWORD)

    def approve(self, filing=None, **figures):
        """Submits the filing first if it is still with the plan. Gives the approved version."""
        filing = filing or self.filing
        filing.refresh_from_db()
        if filing.is_editable:
            self.submit(filing, **figures)
        steps.approve(filing, self.staff(filing, "reviewer"))
        return filing.approved_version

    def run_jobs(self):
        run_due_jobs()

    def client(self, user):
        client = Client()
        if user is not None:
            client.force_login(user)
        return client


@pytest.fixture
def world(db):
    cache.clear()
    return World()
