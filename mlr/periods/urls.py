from django.urls import path

from mlr.periods.from_cms import views as from_cms
from mlr.periods.plan_table import views as plan_table
from mlr.periods.views import checklist, periods, plans

app_name = "periods"
urlpatterns = [
    path("agencies/<int:agency_id>/start/", checklist.start, name="start"),
    path("agencies/<int:agency_id>/periods/", periods.all_periods, name="list"),
    path("agencies/<int:agency_id>/periods/new/", periods.new, name="new"),
    path("periods/<int:period_id>/", periods.period_page, name="period"),
    path("periods/<int:period_id>/copy/", periods.copy, name="copy"),
    path("periods/<int:period_id>/edit/", periods.edit, name="edit"),
    path("periods/<int:period_id>/interim/", periods.add_interim, name="interim"),
    path("periods/<int:period_id>/status/", periods.change_status, name="status"),
    path("periods/<int:period_id>/extend/", periods.extend_all, name="extend_all"),
    path("filings/<int:filing_id>/allowance/", periods.allowance, name="allowance"),
    path("agencies/<int:agency_id>/plans/", plans.all_plans, name="plans"),
    path("agencies/<int:agency_id>/plans/new/", plans.new_plan, name="plan_new"),
    path("agencies/<int:agency_id>/plans/table/", plan_table.upload, name="plans_from_table"),
    path(
        "agencies/<int:agency_id>/plans/template.xlsx", plan_table.template, name="plans_template"
    ),
    path("agencies/<int:agency_id>/plans/published/", from_cms.choose, name="plans_from_cms"),
    path(
        "contracts/<int:contract_id>/published/remove/",
        from_cms.remove_years,
        name="contract_years_remove",
    ),
    path("plans/<int:plan_id>/edit/", plans.edit_plan, name="plan_edit"),
    path("plans/<int:plan_id>/contracts/new/", plans.new_contract, name="contract_new"),
    path("contracts/<int:contract_id>/", plans.contract_page, name="contract"),
    path("contracts/<int:contract_id>/edit/", plans.edit_contract, name="contract_edit"),
    path(
        "contracts/<int:contract_id>/population/", plans.edit_population, name="contract_population"
    ),
]
