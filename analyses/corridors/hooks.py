from analyses.corridors import panels
from analyses.corridors.kinds import ACA, BANDS, CURVES, GRID, TOOL
from analyses.scenarios import kinds
from analyses.scenarios.routes import add_to_menu
from portal.pages import slots

kinds.add(BANDS, ACA, CURVES, GRID)
add_to_menu(TOOL, 10)
slots.add("corridors.home", "corridors/_contracts.html", panels.on_home)
slots.add("contract.side", "corridors/_contract_panel.html", panels.on_contract)
slots.add("filing.side", "corridors/_filing_panel.html", panels.on_filing)
slots.add("review.side", "corridors/_filing_panel.html", panels.on_review)
