"""Checks a `general` plan, adds up its objectives and writes its reports, with no code of the formulation."""

from ....formulation.plan import Plan
from ....network import Network
from ....results.audit import Ledger
from ..network import GeneralNetwork
from . import cautions, reports, rules
from .accounts import Accounts
from .amounts import Amounts


def audit(network: Network, plan: Plan, ledger: Ledger) -> None:
    assert isinstance(network, GeneralNetwork)
    amounts = Amounts(network.structure, plan)
    rules.check(network, amounts, ledger)
    accounts = Accounts(network, amounts)
    accounts.enter_in(ledger)
    ledger.tables |= reports.tables(network, amounts, accounts)
    ledger.warnings += cautions.about(network, amounts)
