# For `promtool test rules`. In each case replica a is in trouble, and replica b only looks it.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a sound service raises nothing
    interval: 1m
    input_series:
      - {series: 'up{job="headwater",instance="a"}', values: 1x60}
      - {series: 'headwater_machine_fault{instance="a"}', values: 0x60}
      - {series: 'headwater_streams{instance="a",status="healthy"}', values: 9x60}
      - {series: 'headwater_streams{instance="a",status="failed"}', values: 0x60}
      - {series: 'headwater_calls_total{instance="a",method="Draw",code="OK"}', values: 0+99x60}
      - {series: 'headwater_calls_total{instance="a",method="Draw",code="NOT_FOUND"}', values: 0+99x60}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 60m, exp_samples: []}

  - name: wrong values
    interval: 1m
    input_series:
      - {series: 'headwater_machine_fault{instance="a"}', values: 0 1 0x40}
      - {series: 'headwater_machine_fault{instance="b"}', values: 0x40}
      - {series: 'headwater_worker_faults_total{instance="a"}', values: 0 0 1x40}
      - {series: 'headwater_worker_faults_total{instance="b"}', values: 3x40}
      - {series: 'headwater_streams{instance="a",status="failed"}', values: 0 1x40}
      - {series: 'headwater_streams{instance="b",status="failed"}', values: 0 1x40}
      - {series: 'headwater_streams{instance="a",status="suspect"}', values: 1x40}
      - {series: 'headwater_streams{instance="b",status="suspect"}', values: 1x20 0 1x20}
    promql_expr_test:
      - expr: &firing count by (alertname, instance) (ALERTS{alertstate="firing",alertname!="HeadwaterDown"})
        eval_time: 35m
        exp_samples:
          - {labels: '{alertname="HeadwaterMachineFault",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterWorkerFault",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterStreamFailed"}', value: 1}
          - {labels: '{alertname="HeadwaterStreamStaysSuspect",instance="a"}', value: 1}

  - name: replicas go down, one and then both
    interval: 1m
    input_series:
      - {series: 'up{job="headwater",instance="a"}', values: 0x20}
      - {series: 'up{job="headwater",instance="b"}', values: 1x5 0 1x5 0x10}
    alert_rule_test:
      - {alertname: HeadwaterDown, eval_time: 10m, exp_alerts: []}
      - alertname: HeadwaterReplicaDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: headwater, instance: a}
            exp_annotations: {summary: a does not answer.}
      - alertname: HeadwaterDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No replica answers. Clients give up after a minute by default.

  - name: a replica that is up and deaf, or short of files and memory
    interval: 1m
    input_series:
      - {series: 'headwater_serving{instance="a"}', values: 1 0x10}
      - {series: 'headwater_serving{instance="b"}', values: 1x9 0}
      - {series: 'headwater_connections_refused_total{instance="a"}', values: 0x5 3x5}
      - {series: 'headwater_connections_refused_total{instance="b"}', values: 3x10}
      - {series: 'headwater_out_of_memory_total{instance="a"}', values: 0x5 1x5}
      - {series: 'headwater_out_of_memory_total{instance="b"}', values: 1x10}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="HeadwaterNotServing",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterOutOfFiles",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterOutOfMemory",instance="a"}', value: 1}

  - name: the ledger
    interval: 30s
    input_series:
      - {series: 'headwater_ledger_write_failures_total{instance="a"}', values: 0+3x10}
      - {series: 'headwater_ledger_write_failures_total{instance="b"}', values: 0x9 7}
      - {series: 'headwater_ledger_refusals_total{instance="a",reason="behind"}', values: 0x5 1x5}
      - {series: 'headwater_ledger_refusals_total{instance="b",reason="behind"}', values: 2x10}
      - {series: 'headwater_ledger_refusals_total{instance="a",reason="held"}', values: 0x5 1x5}
      - {series: 'headwater_ledger_refusals_total{instance="b",reason="held"}', values: 2x10}
      - {series: 'headwater_ledger_refusals_total{instance="a",reason="full"}', values: 0x5 1x5}
      - {series: 'headwater_ledger_refusals_total{instance="b",reason="full"}', values: 2x10}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="HeadwaterLedgerUnwritable",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterLedgerBehind",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterCursorsHeld",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterLedgerFull",instance="a"}', value: 1}

  - name: failed writes among many good draws, limits, memory and restarts
    interval: 1m
    input_series:
      - {series: 'headwater_calls_total{instance="a",method="Draw",code="OK"}', values: 0+1000x20}
      - {series: 'headwater_calls_total{instance="a",method="Claim",code="UNAVAILABLE"}', values: 0+5x20}
      - {series: 'headwater_calls_total{instance="a",method="Draw",code="RESOURCE_EXHAUSTED"}', values: 0+100x20}
      - {series: 'headwater_calls_total{instance="b",method="Draw",code="OK"}', values: 0+1000x20}
      - {series: 'headwater_calls_total{instance="b",method="Draw",code="UNAVAILABLE"}', values: 0+5x20}
      - {series: 'headwater_calls_total{instance="b",method="Draw",code="RESOURCE_EXHAUSTED"}', values: 0+5x20}
      - {series: 'process_resident_memory_bytes{job="headwater",instance="a"}', values: 1700000000x20}
      - {series: 'process_resident_memory_bytes{job="headwater",instance="b"}', values: 1000000000x20}
      - {series: 'process_start_time_seconds{job="headwater",instance="a"}', values: 1 2 3 4x20}
      - {series: 'process_start_time_seconds{job="headwater",instance="b"}', values: 1 2x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="HeadwaterCallsFailing",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterAtLimit",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterMemoryHigh",instance="a"}', value: 1}
          - {labels: '{alertname="HeadwaterRestarting",instance="a"}', value: 1}
