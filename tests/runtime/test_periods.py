from routestream.dispatch import Replay
from routestream_schemas import to_dict
from routestream_solver import STAGES, Budget
from tests.broker.waiting import until
from tests.runtime.events import fleet, metric, models, of_type, order, play, signal, states, van


async def test_on_an_event_clock_the_service_says_what_a_replay_says(running):
    day = [fleet(time=0, period_s=100), van("a", time=0), van("b", time=0)]
    for number in range(20):
        x, y = (number * 7919) % 9000, (number * 104_729) % 7000
        day.append(order(f"r{number}", x=x, y=y, time=number * 50))
    day += [signal("plan.requested"), signal("clock.advanced", time=1300)]
    replay = Replay(search=lambda search: (search.run(Budget(iterations=50)), None))
    expected = [output for event in models(*day) for output in replay.apply(event)]
    async with running() as runtime:
        outputs = await play(runtime, *day)
    assert len(of_type("plan.metrics", outputs)) == 14
    assert list(map(to_dict, outputs)) == list(map(to_dict, expected))


async def test_a_search_reports_its_stages(running):
    orders = [order(f"r{n}", x=(n * 7919) % 9000, y=(n * 104_729) % 7000) for n in range(12)]
    async with running() as runtime:
        outputs = await play(runtime, fleet(time=0), van(), *orders, signal("plan.requested"))
        [period] = of_type("plan.metrics", outputs)
        assert tuple(period.stages) == STAGES
        assert period.stages["string_removal"].tries == period.iterations > 0
        for name, stage in period.stages.items():
            assert metric(runtime, "search_stage_tries_total", stage=name) == stage.tries
            assert metric(runtime, "search_stage_gains_total", stage=name) == stage.gains
            assert metric(runtime, "search_stage_share", fleet="default", stage=name) == stage.share


async def test_a_leap_of_years_is_not_paid_for_period_by_period(running):
    async with running() as runtime:
        outputs = await play(runtime, fleet(time=0), signal("clock.advanced", time=10**9))
    assert 1 <= len(outputs) <= 2000


async def test_on_the_wall_clock_periods_end_with_no_event_at_all(running):
    async with running(clock="wall") as runtime:
        with runtime.subscribe() as outputs:
            await runtime.submit(models(fleet(period_s=0.05)))
            periods = [(await anext(outputs)).period for _ in range(3)]
    assert periods == sorted(set(periods))


async def test_an_overrun_skips_boundaries_while_events_and_other_fleets_go_on(
    running, held_search
):
    async with running(clock="wall") as runtime:
        await play(runtime, fleet(period_s=0.05), van(), order("a"), fleet("other", period_s=0.05))
        await held_search.begun()
        since = metric(runtime, "periods_total", fleet="other")
        outputs = await play(
            runtime, order("b", x=2000), signal("request.cancelled", request_id="a")
        )
        assert states(outputs) == {"a": "cancelled", "b": "assigned"}
        await until(lambda: metric(runtime, "periods_total", fleet="other") >= since + 6)
        assert held_search.count == 1

        held_search.release()
        await until(lambda: metric(runtime, "period_overruns_total", fleet="default") >= 3)
        async with runtime.read("default") as live:
            assert [stop.request_id for stop in live.route("van").stops] == ["b", None]


async def test_a_requested_search_is_not_forgotten_by_a_restart(running, held_search):
    async with running() as runtime:
        await runtime.submit(models(fleet(time=0), van(), order("a"), signal("plan.requested")))
        await held_search.begun()
        await until(runtime.fleet_ids)
    held_search.release()
    async with running() as runtime:
        await until(lambda: metric(runtime, "periods_total", fleet="default") == 1)
