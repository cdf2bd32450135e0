# These expect the replicas to be scraped as job="headwater".
groups:
  - name: headwater-values
    rules:
      - alert: HeadwaterMachineFault
        # Looks back, so that a restart does not hide it.
        expr: max_over_time(headwater_machine_fault[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} computed a wrong value. Take its machine out of use."

      - alert: HeadwaterWorkerFault
        expr: increase(headwater_worker_faults_total[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "A worker computed a wrong value. The log of {{ $labels.instance }} names it."

      - alert: HeadwaterStreamFailed
        expr: max(headwater_streams{status="failed"}) > 0
        labels: {severity: critical}
        annotations:
          summary: A stream has failed its tests. `headwater health` gives the evidence.

      - alert: HeadwaterStreamStaysSuspect
        # A sound stream is suspect now and then, but is soon cleared.
        expr: headwater_streams{status="suspect"} > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has had a suspect stream for 30 minutes."

  - name: headwater-ledger
    rules:
      - alert: HeadwaterLedgerUnwritable
        # A restart of the database fails a few writes, and clients retry those for a minute.
        expr: increase(headwater_ledger_write_failures_total[1m]) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write its ledger. Its log gives the cause."

      - alert: HeadwaterLedgerBehind
        expr: increase(headwater_ledger_refusals_total{reason="behind"}[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "A client has seen writes that the ledger of {{ $labels.instance }} lacks."

      - alert: HeadwaterCursorsHeld
        expr: increase(headwater_ledger_refusals_total{reason="held"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Moves of held cursors are refused. `headwater cursor holds` lists them.

      - alert: HeadwaterLedgerFull
        expr: increase(headwater_ledger_refusals_total{reason="full"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses new records. Raise its limits on the ledger."

  - name: headwater-service
    rules:
      - alert: HeadwaterDown
        expr: absent(up{job="headwater"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica answers. Clients give up after a minute by default.

      - alert: HeadwaterReplicaDown
        expr: up{job="headwater"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: HeadwaterNotServing
        # The scrape passes then, since it does not go through gRPC.
        expr: headwater_serving == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is up and does not serve. Its /healthz says why."

      - alert: HeadwaterCallsFailing
        # By method, or the draws, which need no ledger, would hide the writes that fail.
        expr: |
          sum by (instance, method)
            (rate(headwater_calls_total{code=~"UNAVAILABLE|INTERNAL|DATA_LOSS|UNKNOWN"}[5m]))
          / sum by (instance, method) (rate(headwater_calls_total[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.method }} fails on {{ $labels.instance }}. Check the ledger."

      - alert: HeadwaterAtLimit
        expr: |
          sum by (instance) (rate(headwater_calls_total{code="RESOURCE_EXHAUSTED"}[5m]))
          / sum by (instance) (rate(headwater_calls_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} turns calls away. Add replicas or raise its limits."

      - alert: HeadwaterOutOfFiles
        expr: increase(headwater_connections_refused_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} turns connections away. Raise its limit on open files."

      - alert: HeadwaterOutOfMemory
        expr: increase(headwater_out_of_memory_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A call ran out of memory on {{ $labels.instance }}."

      - alert: HeadwaterMemoryHigh
        # Three quarters of the limit in the Compose file and the Kubernetes manifests.
        expr: process_resident_memory_bytes{job="headwater"} > 1.5 * 2^30
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} holds more than 1.5 GiB."

      - alert: HeadwaterRestarting
        expr: changes(process_start_time_seconds{job="headwater"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting."
