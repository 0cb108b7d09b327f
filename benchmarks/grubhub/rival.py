"""The simplest rule: each order goes, when it is placed, to whoever can deliver it first."""

import math

from benchmarks.grubhub.days import MealDay, Move, Place


def first_to_deliver(day: MealDay) -> dict[str, list[Move]]:
    """Each courier does one order at a time, in the order given. A tie goes to the nearest."""

    def minutes(a: Place, b: Place) -> int:
        return math.ceil(math.dist(a, b) / day.metres_a_minute)

    moves: dict[str, list[Move]] = {name: [] for name in day.couriers}
    free = {name: (float(each.on), each.start) for name, each in day.couriers.items()}
    for order_id, order in day.orders.items():
        kitchen, offers = day.restaurants[order.restaurant], []
        ride = minutes(kitchen, order.door) + (day.pickup_minutes + day.dropoff_minutes) / 2
        for name, (time, place) in free.items():
            arrival = max(time, order.placed) + minutes(place, kitchen)
            pickup = max(arrival + day.pickup_minutes / 2, order.ready)
            if pickup <= day.couriers[name].off:
                offers.append((pickup + ride, math.dist(place, kitchen), name))
        if offers:
            dropoff, _, name = min(offers)
            moves[name] += [Move(order.placed, order_id, True), Move(order.placed, order_id, False)]
            free[name] = dropoff + day.dropoff_minutes / 2, order.door
    return moves
