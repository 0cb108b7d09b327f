"""The units that a header or a cell may name, as multiples of ours."""


def _spelt(*sizes: tuple[float, str]) -> dict[str, float]:
    return {word: size for size, words in sizes for word in words.split()}


# The first unit of a measure is assumed where none is named.
UNITS = {
    "duration": _spelt(
        (60, "min mins minute minutes minuten m"),
        (1, "s sec secs second seconds sek"),
        (3600, "h hr hrs hour hours std"),
    ),
    "distance": _spelt(
        (1000, "km kilometres kilometers"), (1, "m metres meters"), (1609.344, "mi mile miles")
    ),
    "kg": _spelt(
        (1, "kg kgs kilo kilos kilogram kilograms"),
        (1000, "t tonne tonnes"),
        (0.001, "g gram grams"),
        (0.45359237, "lb lbs pound pounds"),
    ),
    "m3": _spelt(
        (1, "m3 cbm"), (0.001, "l litre litres liter liters"), (0.028316846592, "ft3 cuft")
    ),
    "speed": _spelt((1, "km/h kmh kph kmph"), (1.609344, "mph"), (3.6, "m/s mps")),
    "money": _spelt((1, "eur usd gbp chf € $ £ ¥")),
    "degrees": _spelt((1, "deg degrees dd wgs84")),
    "time": _spelt((1, "local utc")),
}
ASSUMED = ("duration", "distance", "kg", "m3", "speed")
