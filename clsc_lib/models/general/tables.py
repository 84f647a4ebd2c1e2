"""The tables of `general`. Its roles, legs and objectives come from the data, so each network has its own schema."""

from math import inf, nan

from ...network.schema import Column, Schema, Table
from .network import GeneralNetwork
from .structure import GOALS


def _amount(name: str, meaning: str, unit: str, default: float = 0.0) -> Column:
    return Column(name, meaning, unit, default, infinite=default == inf)


def _signed(name: str, meaning: str, unit: str, default: float = 0.0) -> Column:
    return Column(name, meaning, unit, default, low=-inf)


def _share(name: str, meaning: str, default: float = 0.0) -> Column:
    return Column(name, meaning, "share", default, high=1)


def _switch(name: str, meaning: str) -> Column:
    return Column(name, meaning, default=0, high=1, whole=True)


def _text(name: str, meaning: str, default: float | None = None) -> Column:
    return Column(name, meaning, default=default, words=())


def _table(name: str, meaning: str, keys: str, *columns: Column, defines: str = "", required: bool = False) -> Table:
    """Those of the `columns` that are among the `keys` only describe them."""
    axes = tuple(keys.split())
    values = tuple(column for column in columns if column.name not in axes)
    described = tuple(column for column in columns if column.name in axes)
    absent = None if required else ()
    return Table(name, meaning, axes, values, tuple(defines.split()), absent, layered=True, keys=described)


def _granted(what: str) -> tuple[Column, ...]:
    home = "recipes" if what == "process" else "products"
    return (
        _text("role", "One of your roles. A row names a role or a site"),
        _text("site", "One of your sites. If it is in several roles, name the role too"),
        _text(what, f"From the table {home}. If there are several, a row without one only sets values"),
    )


def _activity(each: str, what: str = "product") -> tuple[Column, ...]:
    return (
        *_granted(what),
        _signed("unit_cost", f"Cost of each {each}; below 0 it earns", f"money/{each}"),
        _signed("unit_co2", f"CO2 of each {each}", f"CO2/{each}"),
        _amount("capacity", "The most at each site in a period", f"{each}s", inf),
    )


_PRODUCT = _text("product", "A product that the table products lists")
_CUSTOMER = _text("site", "A customer. A blank means every customer that another row names")

_OPEN_LIMITS = (
    Column("min_open", "The fewest sites that are open in a period", "sites", 0, whole=True),
    Column("max_open", "The most sites that are open in a period", "sites", inf, infinite=True, whole=True),
)

SITES = _table(
    "sites",
    "Your roles and their sites. Several rows of one site are its sizes",
    "role site size",
    _text("role", "A kind of site, in your own word, such as plants. The role customers is built in"),
    _text("site", "The name of its location. A name may be a site in several roles"),
    _text("size", "A size or mode, such as small. Needed if a site has several rows", nan),
    Column(
        "status",
        "candidate (the default): may open. existing: open today, and may close. open: must stay. shut: never open",
        default=nan,
        words=("candidate", "existing", "open", "shut"),
    ),
    _amount("fixed_cost", "Paid in each period in which it is open", "money"),
    _amount("opening_cost", "Paid once on opening. Growing costs the difference between two sizes", "money"),
    _amount("closing_cost", "Paid once on closing", "money"),
    _amount("capacity", "The most throughput in a period", "weight", inf),
    _amount("min_throughput", "The least throughput in a period in which it is open", "weight"),
    _signed("unit_cost", "Cost of throughput", "money/weight"),
    _amount("fixed_co2", "CO2 of each period in which it is open", "CO2"),
    _signed("unit_co2", "CO2 of throughput", "CO2/weight"),
    _amount("jobs", "Jobs while it is open", "jobs"),
    defines="role site",
    required=True,
)

LEGS = _table(
    "legs",
    "Which role ships to which. A leg carries the products that its rows name, or all if one is blank",
    "leg product",
    _text("leg", "Your name for it. Road and rail between the same roles are two legs"),
    _text("product", "A product that it carries. Only rate, unit_cost and co2_rate may differ by product"),
    Column("from", "The role that sends: one of yours, or customers", words=()),
    Column("to", "The role that receives: one of yours, or customers", words=()),
    _amount("rate", "Freight by distance", "money/weight/distance", nan),
    _signed(
        "unit_cost", "Freight whatever the distance. With no rate either, lanes come from a card", "money/weight", nan
    ),
    _amount("co2_rate", "CO2 of freight", "CO2/weight/distance"),
    _amount("max_distance", "The longest that a lane may be", "distance", inf),
    _switch("single_source", "A site receives on one lane of all such legs into it"),
    _switch("single_destination", "A site sends on one lane of all such legs out of it"),
    _share("min_share", "The least that it carries of all the weight that its role sends"),
    _share("max_share", "The most that it carries of all the weight that its role sends", 1),
    defines="leg",
    required=True,
)

DEMAND = _table(
    "demand",
    "What customers want. Each site that it names is a customer",
    "site product period scenario",
    _CUSTOMER,
    _PRODUCT,
    _amount("demand", "Wanted in a period", "units"),
    _signed("price", "Earned for each unit delivered", "money/unit"),
    _amount("shortage_cost", "Cost of each unit not delivered; inf means that all must be", "money/unit", inf),
)

RETURNS = _table(
    "returns",
    "What waits to be collected. Each site that it names is a customer",
    "site product period scenario",
    _CUSTOMER,
    _PRODUCT,
    _amount("amount", "Waiting in a period, beside what return_rates bring back", "units"),
    _signed("unit_cost", "Paid for each unit collected, such as a deposit", "money/unit"),
    _amount("leave_cost", "Cost of each unit left; inf means that all must be collected", "money/unit", inf),
)

RETURN_RATES = _table(
    "return_rates",
    "What comes back of what was delivered. Rows for several lags add up",
    "sold returned lag site scenario",
    _text("sold", "The product that was delivered. Needed if there are several products", nan),
    _text("returned", "The product that it comes back as. Needed if there are several products", nan),
    Column("lag", "How much later it comes back", "periods", 0, whole=True),
    _text("site", "A customer that the table demand or returns names"),
    _amount("share", "Units that come back for each unit delivered", "share"),
)

LANE_COSTS = _table(
    "lane_costs",
    "A rate card. One leg's may also be a matrix named LEG_costs, with senders down and receivers across",
    "leg from to product period",
    _text("from", "The site where the lane starts"),
    _text("to", "The site where the lane ends"),
    _PRODUCT,
    Column("unit_cost", "Replaces the leg's freight; inf closes the lane", "money/weight", nan, -inf, infinite=True),
    _amount("fixed_cost", "Paid in each period in which the lane may be used. Its row names no product", "money"),
    _amount("capacity", "The most on the lane in a period. Its row names no product", "weight", inf),
)

_WHERE_AND_WHEN = "role site product period scenario"

TABLES = (
    SITES,
    LEGS,
    DEMAND,
    RETURNS,
    RETURN_RATES,
    _table("supply", "Who can buy or make a product from nothing", _WHERE_AND_WHEN, *_activity("unit")),
    _table("disposal", "Who can take a product out of the network, or sell it", _WHERE_AND_WHEN, *_activity("unit")),
    _table("processes", "Who can run a process", "process role site period scenario", *_activity("run", "process")),
    _table(
        "recipes",
        "What one run of a process takes and gives",
        "process product",
        _PRODUCT,
        _amount("input", "Taken by one run", "units"),
        _amount("output", "Given by one run", "units"),
        defines="process product",
    ),
    _table(
        "stock",
        "Who can hold a product at the end of a period",
        "role site product period",
        *_granted("product"),
        _amount("holding_cost", "Cost of holding at the end of a period", "money/unit"),
        _amount("capacity", "The most at each site", "units", inf),
        _amount("initial", "Held at first, and the most at the end. Name a site open today, and no period", "units"),
    ),
    LANE_COSTS,
    _table(
        "roles",
        "Rules for a whole role",
        "role",
        _text("role", "A role that the table sites lists"),
        Column(
            "counts",
            "Whether throughput is what a site receives or sends. By default out, or in if no leg leaves the role",
            default=nan,
            words=("in", "out"),
        ),
        *_OPEN_LIMITS,
        defines="role",
    ),
    _table(
        "groups",
        "Groups of sites. A row names a site, or a whole role",
        "group role site",
        *_OPEN_LIMITS,
        defines="group",
    ),
    _table(
        "availability",
        "Outages and seasons",
        "role site period scenario",
        _amount("share", "Scales a site's capacities and min_throughput. At 0 it only keeps its stock", "share", 1),
    ),
    _table(
        "products",
        "Your products. Without it there is one, goods",
        "product",
        _amount("weight", "What a unit counts in freight, and in sites' and lanes' capacities", "weight/unit", 1),
        _share("min_served", "The least of its demand that is delivered, in each period and scenario"),
        _share("min_collected", "The least of its returns that is collected, in each period and scenario"),
        defines="product",
    ),
    Table("periods", "The periods, in order", ("period",), defines=("period",), if_absent=("1",)),
    Table(
        "scenarios",
        "The futures that one design must serve",
        ("scenario",),
        (Column("probability", "How likely it is; they sum to 1", "share", high=1),),
        defines=("scenario",),
        if_absent=("base",),
        sums_to_one="probability",
    ),
)

SETTINGS = (
    _amount("interest_rate", "Discounts each period after the first", "share"),
    _amount("carbon_price", "Adds CO2 to cost", "money/CO2"),
    _share("cost_risk", "The weight in cost of the worst scenarios (CVaR), beside the mean"),
    _share("cvar_level", "The worst scenarios are those beyond this level, which is below 1", 0.9),
    _amount("road_factor", "Multiplies the distances that come from coordinates", "", 1),
    _switch("listed_lanes_only", "A pair with neither a distance nor coordinates has no lane"),
)

SCHEMA = Schema(
    name="general",
    title="Any network, described by its own tables",
    tables=TABLES,
    roles=(),
    legs=(),
    goals=GOALS,
    settings=SETTINGS,
    network=GeneralNetwork,
    work=lambda network: network.structure.work,
)
