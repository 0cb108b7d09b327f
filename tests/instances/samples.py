"""Tiny instances of each format. Their depot and customers lie on the corners of a 3 by 4 box."""

SOLOMON = """box

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0     100      0
    1      3      0      4     10      20      2
    2      3      4      5      0      50      2
    3      0      4      6     30      60      2
"""

LI_LIM = """3\t10\t1
0\t0\t0\t0\t0\t100\t0\t0\t0
1\t3\t0\t-4\t0\t90\t2\t3\t0
2\t3\t4\t7\t0\t90\t2\t0\t4
3\t0\t4\t4\t0\t90\t2\t0\t1
4\t0\t0\t-7\t0\t90\t2\t2\t0
"""

VRPLIB = """NAME : box
COMMENT : "Four corners: a box"
TYPE : CVRP
DIMENSION : 4
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""


def vrplib_with(extra, *, without=""):
    """The extra keys go before the sections, and the extra sections after them."""
    lines = extra.splitlines()
    keys = [line for line in lines if ":" in line]
    rows = [line for line in lines if ":" not in line]
    text = VRPLIB.replace(without, "").replace("EDGE_", "\n".join([*keys, "EDGE_"]))
    return text.replace("EOF", "\n".join([*rows, "EOF"]))


MIXED_FLEET = vrplib_with(
    """VEHICLES: 2
CAPACITY_SECTION
1 10
2 20
VEHICLES_FIXED_COST_SECTION
1 0
2 2.5
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 0.5
""",
    without="CAPACITY : 10\n",
)

MULTI_TRIP = vrplib_with(
    """VEHICLES: 1
SERVICE_TIME: 1
TIME_WINDOW_SECTION
1 0 100
2 0 100
3 0 20
4 0 100
RELEASE_TIME_SECTION
1 0
2 0
3 0
4 40
VEHICLES_RELOAD_DEPOT_SECTION
1 1
"""
)

TWO_DEPOTS = vrplib_with(
    """DEPOT_SECTION
1
2
VEHICLES: 2
VEHICLES_MAX_DURATION: 9
VEHICLES_DEPOT_SECTION
1 2
2 1
""",
    without="DEPOT_SECTION\n1\n-1\n",
)


def saved(folder, text, encoding="utf-8", newline="\n"):
    (path := folder / "box.txt").write_text(text, encoding, newline=newline)
    return path


SARTORI = """NAME: box
TYPE: PDPTW
SIZE: 3
ROUTE-TIME: 100
CAPACITY: 10
NODES
0 -30.03 -51.20 0 0 100 0 0 0
1 -30.00 -51.11 4 0 90 2 0 2
2 -30.01 -51.09 -4 0 90 2 1 0
EDGES
0 3 9
4 0 5
7 6 0
EOF"""
