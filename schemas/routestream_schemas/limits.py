"""The bounds on one message. A refusal names the bound that was passed."""

MAX_MESSAGE_BYTES = 512 * 1024
MAX_METADATA_BYTES = 64 * 1024
MAX_METADATA_DEPTH = 32
MAX_RAW_BYTES = 4096  # of a refused message, echoed in `event.rejected`

MAX_ID_CHARS = 256
MAX_STOP_ID_CHARS = 2 * MAX_ID_CHARS + 64
MAX_NAME_CHARS = 64  # a skill, or a dimension of an amount

MAX_LINE_CHARS = 1000  # a name, an address, a phone number or a reason
MAX_NOTE_CHARS = 10_000

MAX_DIMENSIONS = 32
MAX_SKILLS = 256
MAX_WINDOWS = 64
MAX_SHIFTS = 64
MAX_BREAKS = 16
MAX_DEVICES = 64
MAX_DEPOTS = 1000
MAX_TRAFFIC_PERIODS = 2016  # a week in steps of five minutes
MAX_LOADED = 10_000
MAX_PINNED = 10_000

MAX_TIME = 7_258_118_400  # 2200-01-01T00:00:00Z
MAX_DURATION_S = 31 * 86_400
MAX_DISTANCE_M = 1e9
MAX_COORDINATE_M = 1e8
MAX_INDEX = 1_000_000
MAX_AMOUNT = 1e12
MAX_COST = 1e9
MAX_COST_RATE = 1e6  # per kilometre, per hour, or per unit of imbalance
MAX_COUNT = 10_000  # trips or stops of a vehicle, locked stops
MAX_SEQUENCE = 1_000_000_000
