groups:
  - name: routestream
    rules:
      - alert: RoutestreamDown
        expr: up{job="routestream"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Prometheus cannot scrape {{ $labels.instance }}."
          advice: "Check that the process runs and that the scrape token is valid. On Kafka, other instances take over its fleets."

      - alert: RoutestreamAbsent
        expr: absent(up{job="routestream"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "No instance is left to scrape."
          advice: "Nothing is being planned. Check the deployment, and that the scrape job is named routestream."

      - alert: RoutestreamNotReady
        expr: routestream_ready == 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is not ready."
          advice: "/readyz and the log name the cause, most often an unreachable broker or a full disk. It recovers without a restart."

      - alert: RoutestreamCommitsFailing
        expr: rate(routestream_commits_total{outcome="failed"}[2m]) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} keeps failing to commit."
          advice: "Nothing is lost, but routes are not going out. Look in the log for the broker's or the disk's error."

      - alert: RoutestreamLagging
        expr: sum by (topic) (routestream_consumer_lag_records) > 1000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Records are piling up on {{ $labels.topic }}."
          advice: "Add instances, up to the number of partitions. If one fleet causes it, split that fleet or send fewer positions."

      - alert: RoutestreamSlowAssignment
        expr: histogram_quantile(0.99, sum by (le, instance) (rate(routestream_assignment_seconds_bucket[5m]))) > 2.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} takes over 2.5 s to answer some requests."
          advice: "Look for lag, a slow broker or a slow OSRM server, and leave one core free of searches."

      - alert: RoutestreamPeriodsOverrun
        expr: sum by (fleet) (increase(routestream_period_overruns_total[10m])) > 3
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Fleet {{ $labels.fleet }} is skipping periods."
          advice: "Its searches do not fit. Lower solve_s, raise period_s, or give the instance more cores."

      - alert: RoutestreamFleetErrors
        expr: sum by (fleet) (increase(routestream_fleet_errors_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "Dispatch raised an exception in fleet {{ $labels.fleet }}."
          advice: "The fleet goes on from its stored state. Report the traceback in the log, and look in dead-letters for the event."

      - alert: RoutestreamRestoringOften
        expr: sum by (instance) (increase(routestream_restores_total[5m])) > 0
        for: 12m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps taking over fleets."
          advice: "Instances are restarting or losing their sessions. Check for memory kills and CPU throttling, or raise session_timeout_s."

      - alert: RoutestreamEventsRejected
        expr: |-
          sum by (type) (rate(routestream_events_total{outcome="rejected"}[5m]))
            / sum by (type) (rate(routestream_events_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Over 5% of {{ $labels.type }} events are refused."
          advice: "`routestream watch dead-letters` shows the field and the cause of each. Mend the producer and send them again."

      - alert: RoutestreamRequestsUnassigned
        expr: sum by (fleet, reason) (routestream_unassigned_requests) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Fleet {{ $labels.fleet }} has had requests without a vehicle for 15 minutes ({{ $labels.reason }})."
          advice: "The map lists each with its cause. Add a vehicle, widen the window, or correct the request."

      - alert: RoutestreamStopsLate
        expr: sum by (fleet) (routestream_late_stops) > 0.1 * sum by (fleet) (routestream_requests)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Fleet {{ $labels.fleet }} has a late stop for over a tenth of its open requests."
          advice: "Warn the customers. If it recurs, the fleet's speed, traffic or service times are too hopeful."

      - alert: RoutestreamVehiclesStale
        expr: sum by (fleet) (routestream_stale_vehicles) > 0.25 * sum by (fleet) (routestream_vehicles)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The positions of over a quarter of fleet {{ $labels.fleet }} have stopped."
          advice: "Check the telematics feed, and the plan's unknown_devices for trackers that match no vehicle."

      - alert: RoutestreamTravelEstimated
        expr: sum by (fleet) (routestream_travel_fallback_places) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Fleet {{ $labels.fleet }} is planned on estimated travel times."
          advice: "Its OSRM server is down or slow. The times correct themselves once it answers."

      # Input that expired during an outage is counted before a new instance's first scrape, and
      # increase() cannot see that.
      - alert: RoutestreamInputSkipped
        expr: |-
          sum by (topic, reason) (
            increase(routestream_skipped_records_total[30m]) > 0
            or (routestream_skipped_records_total > 0 unless routestream_skipped_records_total offset 30m)
          )
        labels: { severity: critical }
        annotations:
          summary: "Input on {{ $labels.topic }} was never read ({{ $labels.reason }})."
          advice: "The log names the offsets. Have the producer send those events again, and keep retention longer than an outage."

      - alert: RoutestreamHangingTransaction
        expr: max by (topic) (routestream_topic_stalls{reason="hanging_transaction"}) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "A hanging transaction blocks {{ $labels.topic }}."
          advice: "Nothing is lost. Find it with kafka-transactions.sh find-hanging, and abort it, as in docs/kafka.md."

      - alert: RoutestreamTopicUnreadable
        expr: max by (topic, reason) (routestream_topic_stalls{reason!="hanging_transaction"}) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.topic }} cannot be read ({{ $labels.reason }})."
          advice: "Create the topic again, or grant Read on it. Reading resumes without a restart."

      - alert: RoutestreamPartitionStalled
        expr: max by (partition) (routestream_partition_stalled_seconds) > 120
        labels: { severity: critical }
        annotations:
          summary: "The fleets of partition {{ $labels.partition }} make no progress."
          advice: "It cannot read, commit or finish its restore. /readyz and the log of its instance name the cause."

      - alert: RoutestreamFleetStalled
        expr: max by (fleet) (routestream_fleet_stalled_seconds) > 120
        labels: { severity: critical }
        annotations:
          summary: "Fleet {{ $labels.fleet }} has input waiting and makes no progress."
          advice: "Its events are kept. Look in the log for a road server or a search that it waits for, and restart its instance."

      - alert: RoutestreamFeedDown
        expr: max by (feed) (routestream_feed_up) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The feed {{ $labels.feed }} cannot be polled."
          advice: "The log has the vendor's answer. Polling goes on from the stored cursor once it answers."

      - alert: RoutestreamFleetNotConfigured
        expr: max(routestream_unconfigured_fleets) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Events are waiting for a fleet that has no configuration."
          advice: "GET /v1/fleets lists it. Send its fleet.configured, or mend a mistyped fleet_id and send fleet.removed for it."

      - alert: RoutestreamRecordingFailing
        expr: sum by (instance) (increase(routestream_recording_failures_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot record its inputs."
          advice: "Planning goes on, but the day's file has a gap. Check the room and the rights in record_dir."

      - alert: RoutestreamVehiclesSilent
        expr: sum by (fleet) (routestream_vehicle_states{state="silent"}) > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Fleet {{ $labels.fleet }} has a vehicle that should be moving and is silent."
          advice: "The map marks it. It gets no new work until it is heard. Call the driver, or send vehicle.unavailable to free its work."
