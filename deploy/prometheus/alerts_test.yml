# promtool test rules alerts_test.yml
# Each alert is quiet at first and fires later, beside a near miss that must not fire.
rule_files: [alerts.yml]

tests:
  - name: RoutestreamDown
    interval: 1m
    input_series:
      - series: up{job="routestream", instance="a"}
        values: 1 1 0x30
      - series: up{job="routestream", instance="b"}
        values: 1x13 0 1x16
    alert_rule_test:
      - { alertname: RoutestreamDown, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, job: routestream, instance: a }
            exp_annotations:
              summary: "Prometheus cannot scrape a."
              advice: "Check that the process runs and that the scrape token is valid. On Kafka, other instances take over its fleets."

  - name: RoutestreamAbsent
    interval: 1m
    input_series:
      - series: up{job="routestream", instance="a"}
        values: 1 1 1 stale
    alert_rule_test:
      - { alertname: RoutestreamAbsent, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamAbsent
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, job: routestream }
            exp_annotations:
              summary: "No instance is left to scrape."
              advice: "Nothing is being planned. Check the deployment, and that the scrape job is named routestream."

  - name: RoutestreamNotReady
    interval: 1m
    input_series:
      - series: routestream_ready{instance="a"}
        values: 1 1 0x30
      - series: routestream_ready{instance="b"}
        values: 0 0 1x30
    alert_rule_test:
      - { alertname: RoutestreamNotReady, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamNotReady
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations:
              summary: "a is not ready."
              advice: "/readyz and the log name the cause, most often an unreachable broker or a full disk. It recovers without a restart."

  - name: RoutestreamCommitsFailing
    interval: 1m
    input_series:
      - series: routestream_commits_total{instance="a", outcome="failed"}
        values: 0+3x30
      - series: routestream_commits_total{instance="b", outcome="failed"}
        values: 0x12 1x17
      - series: routestream_commits_total{instance="b", outcome="committed"}
        values: 0+500x30
    alert_rule_test:
      - { alertname: RoutestreamCommitsFailing, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamCommitsFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, outcome: failed }
            exp_annotations:
              summary: "a keeps failing to commit."
              advice: "Nothing is lost, but routes are not going out. Look in the log for the broker's or the disk's error."

  - name: RoutestreamLagging
    interval: 1m
    input_series:
      - series: routestream_consumer_lag_records{instance="a", topic="journal"}
        values: 600x30
      - series: routestream_consumer_lag_records{instance="b", topic="journal"}
        values: 600x30
      - series: routestream_consumer_lag_records{instance="a", topic="vehicle-positions"}
        values: 0x12 9000 9000 0x15
    alert_rule_test:
      - { alertname: RoutestreamLagging, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamLagging
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, topic: journal }
            exp_annotations:
              summary: "Records are piling up on journal."
              advice: "Add instances, up to the number of partitions. If one fleet causes it, split that fleet or send fewer positions."

  - name: RoutestreamSlowAssignment
    interval: 1m
    input_series:
      - series: routestream_assignment_seconds_bucket{instance="a", le="2.5"}
        values: 0+90x30
      - series: routestream_assignment_seconds_bucket{instance="a", le="10.0"}
        values: 0+100x30
      - series: routestream_assignment_seconds_bucket{instance="a", le="+Inf"}
        values: 0+100x30
      - series: routestream_assignment_seconds_bucket{instance="b", le="2.5"}
        values: 0+100x30
      - series: routestream_assignment_seconds_bucket{instance="b", le="10.0"}
        values: 0+100x30
      - series: routestream_assignment_seconds_bucket{instance="b", le="+Inf"}
        values: 0+100x30
    alert_rule_test:
      - { alertname: RoutestreamSlowAssignment, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamSlowAssignment
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a takes over 2.5 s to answer some requests."
              advice: "Look for lag, a slow broker or a slow OSRM server, and leave one core free of searches."

  - name: RoutestreamPeriodsOverrun
    interval: 1m
    input_series:
      - series: routestream_period_overruns_total{fleet="north"}
        values: 0+1x30
      - series: routestream_period_overruns_total{fleet="south"}
        values: 0x8 1x21
    alert_rule_test:
      - { alertname: RoutestreamPeriodsOverrun, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamPeriodsOverrun
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, fleet: north }
            exp_annotations:
              summary: "Fleet north is skipping periods."
              advice: "Its searches do not fit. Lower solve_s, raise period_s, or give the instance more cores."

  - name: RoutestreamFleetErrors
    interval: 1m
    input_series:
      - series: routestream_fleet_errors_total{fleet="north"}
        values: 0x8 1x21
      - series: routestream_fleet_errors_total{fleet="south"}
        values: 2x30
    alert_rule_test:
      - { alertname: RoutestreamFleetErrors, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamFleetErrors
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, fleet: north }
            exp_annotations:
              summary: "Dispatch raised an exception in fleet north."
              advice: "The fleet goes on from its stored state. Report the traceback in the log, and look in dead-letters for the event."

  - name: RoutestreamRestoringOften
    interval: 1m
    input_series:
      - series: routestream_restores_total{instance="a"}
        values: 0+2x30
      - series: routestream_restores_total{instance="b"}
        values: 8x11 16x18
    alert_rule_test:
      - { alertname: RoutestreamRestoringOften, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamRestoringOften
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a keeps taking over fleets."
              advice: "Instances are restarting or losing their sessions. Check for memory kills and CPU throttling, or raise session_timeout_s."

  - name: RoutestreamEventsRejected
    interval: 1m
    input_series:
      - series: routestream_events_total{type="request.created", outcome="rejected"}
        values: 0+10x30
      - series: routestream_events_total{type="request.created", outcome="applied"}
        values: 0+90x30
      - series: routestream_events_total{type="vehicle.position", outcome="rejected"}
        values: 0+10x30
      - series: routestream_events_total{type="vehicle.position", outcome="applied"}
        values: 0+9000x30
    alert_rule_test:
      - { alertname: RoutestreamEventsRejected, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamEventsRejected
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, type: request.created }
            exp_annotations:
              summary: "Over 5% of request.created events are refused."
              advice: "`routestream watch dead-letters` shows the field and the cause of each. Mend the producer and send them again."

  - name: RoutestreamRequestsUnassigned
    interval: 1m
    input_series:
      - series: routestream_unassigned_requests{fleet="north", reason="capacity"}
        values: 2x30
      - series: routestream_unassigned_requests{fleet="north", reason="skills"}
        values: 0x8 1x21
    alert_rule_test:
      - { alertname: RoutestreamRequestsUnassigned, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamRequestsUnassigned
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, fleet: north, reason: capacity }
            exp_annotations:
              summary: "Fleet north has had requests without a vehicle for 15 minutes (capacity)."
              advice: "The map lists each with its cause. Add a vehicle, widen the window, or correct the request."

  - name: RoutestreamStopsLate
    interval: 1m
    input_series:
      - series: routestream_late_stops{fleet="north"}
        values: 11x30
      - series: routestream_requests{fleet="north", state="assigned"}
        values: 60x30
      - series: routestream_requests{fleet="north", state="aboard"}
        values: 40x30
      - series: routestream_late_stops{fleet="south"}
        values: 9x30
      - series: routestream_requests{fleet="south", state="assigned"}
        values: 100x30
    alert_rule_test:
      - { alertname: RoutestreamStopsLate, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamStopsLate
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, fleet: north }
            exp_annotations:
              summary: "Fleet north has a late stop for over a tenth of its open requests."
              advice: "Warn the customers. If it recurs, the fleet's speed, traffic or service times are too hopeful."

  - name: RoutestreamVehiclesStale
    interval: 1m
    input_series:
      - series: routestream_stale_vehicles{fleet="north"}
        values: 6x30
      - series: routestream_vehicles{fleet="north"}
        values: 20x30
      - series: routestream_stale_vehicles{fleet="south"}
        values: 1x30
      - series: routestream_vehicles{fleet="south"}
        values: 20x30
    alert_rule_test:
      - { alertname: RoutestreamVehiclesStale, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamVehiclesStale
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, fleet: north }
            exp_annotations:
              summary: "The positions of over a quarter of fleet north have stopped."
              advice: "Check the telematics feed, and the plan's unknown_devices for trackers that match no vehicle."

  - name: RoutestreamTravelEstimated
    interval: 1m
    input_series:
      - series: routestream_travel_fallback_places{fleet="north"}
        values: 0 0 40x28
      - series: routestream_travel_fallback_places{fleet="south"}
        values: 0x13 3 3 0x14
    alert_rule_test:
      - { alertname: RoutestreamTravelEstimated, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamTravelEstimated
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, fleet: north }
            exp_annotations:
              summary: "Fleet north is planned on estimated travel times."
              advice: "Its OSRM server is down or slow. The times correct themselves once it answers."

  - name: RoutestreamInputSkipped
    interval: 1m
    input_series:
      - series: routestream_skipped_records_total{topic="customer-requests", reason="expired"}
        values: _x9 40x20
      - series: routestream_skipped_records_total{topic="fleet-events", reason="unreadable"}
        values: 0x9 1x20
      - series: routestream_skipped_records_total{topic="fleet-events", reason="expired"}
        values: 0x30
    alert_rule_test:
      - { alertname: RoutestreamInputSkipped, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamInputSkipped
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, topic: customer-requests, reason: expired }
            exp_annotations:
              summary: "Input on customer-requests was never read (expired)."
              advice: "The log names the offsets. Have the producer send those events again, and keep retention longer than an outage."
          - exp_labels: { severity: critical, topic: fleet-events, reason: unreadable }
            exp_annotations:
              summary: "Input on fleet-events was never read (unreadable)."
              advice: "The log names the offsets. Have the producer send those events again, and keep retention longer than an outage."

  - name: RoutestreamHangingTransaction
    interval: 1m
    input_series:
      - series: routestream_topic_stalls{topic="state", reason="hanging_transaction"}
        values: _x5 1x25
      - series: routestream_topic_stalls{topic="gps", reason="topic_missing"}
        values: 1x30
    alert_rule_test:
      - { alertname: RoutestreamHangingTransaction, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamHangingTransaction
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, topic: state }
            exp_annotations:
              summary: "A hanging transaction blocks state."
              advice: "Nothing is lost. Find it with kafka-transactions.sh find-hanging, and abort it, as in docs/kafka.md."

  - name: RoutestreamTopicUnreadable
    interval: 1m
    input_series:
      - series: routestream_topic_stalls{topic="gps", reason="topic_missing"}
        values: _x5 1x25
      - series: routestream_topic_stalls{topic="state", reason="hanging_transaction"}
        values: 1x30
    alert_rule_test:
      - { alertname: RoutestreamTopicUnreadable, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamTopicUnreadable
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, topic: gps, reason: topic_missing }
            exp_annotations:
              summary: "gps cannot be read (topic_missing)."
              advice: "Create the topic again, or grant Read on it. Reading resumes without a restart."

  - name: RoutestreamPartitionStalled
    interval: 1m
    input_series:
      - series: routestream_partition_stalled_seconds{partition="3"}
        values: 0x4 0+60x25
      - series: routestream_partition_stalled_seconds{partition="4"}
        values: 0x13 40 100 0x14
    alert_rule_test:
      - { alertname: RoutestreamPartitionStalled, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamPartitionStalled
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, partition: "3" }
            exp_annotations:
              summary: "The fleets of partition 3 make no progress."
              advice: "It cannot read, commit or finish its restore. /readyz and the log of its instance name the cause."

  - name: RoutestreamFleetStalled
    interval: 1m
    input_series:
      - series: routestream_fleet_stalled_seconds{fleet="north"}
        values: 0x4 0+60x25
      - series: routestream_fleet_stalled_seconds{fleet="south"}
        values: 0x13 40 100 0x14
    alert_rule_test:
      - { alertname: RoutestreamFleetStalled, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamFleetStalled
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, fleet: north }
            exp_annotations:
              summary: "Fleet north has input waiting and makes no progress."
              advice: "Its events are kept. Look in the log for a road server or a search that it waits for, and restart its instance."

  - name: RoutestreamFeedDown
    interval: 1m
    input_series:
      - series: routestream_feed_up{feed="vans"}
        values: 1 1 0x28
      - series: routestream_feed_up{feed="buses"}
        values: 1x13 0 0 1x14
    alert_rule_test:
      - { alertname: RoutestreamFeedDown, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamFeedDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, feed: vans }
            exp_annotations:
              summary: "The feed vans cannot be polled."
              advice: "The log has the vendor's answer. Polling goes on from the stored cursor once it answers."

  - name: RoutestreamFleetNotConfigured
    interval: 1m
    input_series:
      - series: routestream_unconfigured_fleets{instance="a"}
        values: 1 0 1x28
    alert_rule_test:
      - { alertname: RoutestreamFleetNotConfigured, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamFleetNotConfigured
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Events are waiting for a fleet that has no configuration."
              advice: "GET /v1/fleets lists it. Send its fleet.configured, or mend a mistyped fleet_id and send fleet.removed for it."

  - name: RoutestreamRecordingFailing
    interval: 1m
    input_series:
      - series: routestream_recording_failures_total{instance="a"}
        values: 0x9 1+1x20
      - series: routestream_recording_failures_total{instance="b"}
        values: 0x30
    alert_rule_test:
      - { alertname: RoutestreamRecordingFailing, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamRecordingFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a cannot record its inputs."
              advice: "Planning goes on, but the day's file has a gap. Check the room and the rights in record_dir."

  - name: RoutestreamVehiclesSilent
    interval: 1m
    input_series:
      - series: routestream_vehicle_states{fleet="north", state="silent"}
        values: 0x4 1x25
      - series: routestream_vehicle_states{fleet="south", state="silent"}
        values: 0x14 1 0x14
      - series: routestream_vehicle_states{fleet="south", state="idle"}
        values: 5x30
    alert_rule_test:
      - { alertname: RoutestreamVehiclesSilent, eval_time: 3m, exp_alerts: [] }
      - alertname: RoutestreamVehiclesSilent
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, fleet: north }
            exp_annotations:
              summary: "Fleet north has a vehicle that should be moving and is silent."
              advice: "The map marks it. It gets no new work until it is heard. Call the driver, or send vehicle.unavailable to free its work."
