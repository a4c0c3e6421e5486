from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone

from portal.models.organizations import Agency, Plan
from portal.prepared import Prepared
from portal.roles import AGENCY_ROLES, PLAN_ROLES, Audience, Role, Scope


class Users(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())

    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email, **fields)
        user.set_password(password)
        user.save(using=self._db)
        return user


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=200)
    is_active = models.BooleanField(default=True)
    # Runs the installation: adds agencies and watches jobs. It opens no plan's figures.
    is_operator = models.BooleanField(default=False)
    is_demo = models.BooleanField(default=False)
    date_joined = models.DateTimeField(default=timezone.now)

    objects: ClassVar[Users] = Users()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(email=Lower("email")), name="user_email_lower_case")
        ]

    def __str__(self) -> str:
        return self.name or self.email

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.email = self.email.strip().lower()
        super().save(*args, **kwargs)

    @cached_property
    def held(self) -> list["Membership"]:
        """The user's memberships, read once per request."""
        if not self.is_active:
            return []
        memberships = _HELD.all(self.pk)
        for membership in memberships:
            membership.user = self
        return memberships

    def memberships_in(self, scope: Scope) -> list["Membership"]:
        return [membership for membership in self.held if membership.reaches(scope)]

    def roles_in(self, scope: Scope) -> frozenset[Role]:
        return frozenset(Role(membership.role) for membership in self.memberships_in(scope))


class Membership(models.Model):
    """One role of one user, at a plan or at an agency."""

    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="memberships")
    plan = models.ForeignKey(
        Plan, models.PROTECT, null=True, blank=True, related_name="memberships"
    )
    role = models.CharField(max_length=10, choices=Role)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(plan__isnull=False, role__in=sorted(r.value for r in PLAN_ROLES))
                | Q(plan__isnull=True, role__in=sorted(r.value for r in AGENCY_ROLES)),
                name="membership_role_fits_place",
            ),
            models.UniqueConstraint(fields=["user", "plan", "role"], name="one_plan_role"),
            models.UniqueConstraint(
                fields=["user", "agency", "role"],
                condition=Q(plan__isnull=True),
                name="one_agency_role",
            ),
        ]

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id, self.plan_id)

    def reaches(self, scope: Scope) -> bool:
        if self.agency_id != scope.agency_id:
            return False
        if self.plan_id is None:
            return scope.audience != Audience.PLAN
        return self.plan_id == scope.plan_id and scope.audience != Audience.AGENCY


_HELD = Prepared(Membership.objects.select_related("agency", "plan").order_by("pk"), "user_id")
