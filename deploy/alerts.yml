# Example Prometheus alert rules, for a scrape job named "moveup". Fit the thresholds to your region.
groups:
  - name: moveup
    rules:
      - alert: MoveupDown
        expr: up{job="moveup"} == 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: A replica does not answer. If none does, dispatch from the printed table.
      - alert: MoveupCannotStore
        expr: moveup_ready == 0
        for: 30s
        labels: {severity: page}
        annotations:
          summary: Events get 503. Check the database and its disk.
      - alert: MoveupFeedSilent
        expr: moveup_feed_silence_seconds > 600
        labels: {severity: page}
        annotations:
          summary: No current status for ten minutes, so the advice may rest on an old picture.
      - alert: MoveupFeedLagging
        expr: moveup_feed_lag_seconds > 300
        for: 2m
        labels: {severity: page}
        annotations:
          summary: Statuses arrive minutes late. Check the CAD's queue and its clock.
      - alert: MoveupPositionsSilent
        expr: moveup_alerts{kind="positions_silent"} > 0
        labels: {severity: ticket}
        annotations:
          summary: The trackers have stopped, so positions are estimates.
      - alert: MoveupWebhooksWaiting
        expr: moveup_outbox_age_seconds > 60 or moveup_endpoint_disabled == 1
        labels: {severity: page}
        annotations:
          summary: "Moves are not reaching {{ $labels.endpoint }}."
      - alert: MoveupWebhooksGivenUp
        expr: delta(moveup_outbox_failed[1h]) > 0
        labels: {severity: ticket}
        annotations:
          summary: "Deliveries to {{ $labels.endpoint }} were given up. List and resend them."
      - alert: MoveupRequestsRefused
        expr: increase(moveup_http_errors_total{status=~"401|413|422|500"}[10m]) > 10
        labels: {severity: ticket}
        annotations:
          summary: "Requests get {{ $labels.status }}, so events may be going missing."
      - alert: MoveupSlowDecisions
        expr: histogram_quantile(0.99, rate(moveup_decision_seconds_bucket[10m])) > 0.25
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: Decisions are slow. Check the latency of the database's disk.
      - alert: MoveupAdviceUnanswered
        expr: >-
          sum by (job) (increase(moveup_moves_total{state="expired"}[1h])) > 10
          and on (job) moveup_shadow == 0
        labels: {severity: ticket}
        annotations:
          summary: Moves expire without an answer.
      - alert: MoveupLowCoverage
        expr: moveup_coverage_now < 0.5 or moveup_level == 0
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: For ten minutes, the free units have been too few or far from the calls.
      - alert: MoveupUnitNeedsChecking
        expr: moveup_alerts{kind!~"feed_.*|positions_silent|build_failed"} > 0
        for: 30m
        labels: {severity: ticket}
        annotations:
          summary: "The alert {{ $labels.kind }} has stood for half an hour. The console names the unit."
      - alert: MoveupBuildFailed
        expr: moveup_last_build_failed == 1 or moveup_alerts{kind="build_failed"} > 0
        labels: {severity: ticket}
        annotations:
          summary: The last build failed and the old tables are in force. GET /v1/tables says why.
      - alert: MoveupTablesOld
        expr: moveup_table_age_seconds > 30 * 86400 and moveup_tables_pinned == 0
        labels: {severity: ticket}
        annotations:
          summary: The tables have not changed for 30 days. GET /v1/tables shows how builds end.
