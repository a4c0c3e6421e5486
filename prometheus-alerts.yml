# Rules for Prometheus, on what /metrics gives. See docs/operations.md.
# Every web process reports the whole installation's counts, so the rules take the largest.
groups:
  - name: mlr-portal
    rules:
      - alert: MlrPortalDown
        expr: up{job="mlr-portal"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The portal does not answer, or refuses the metrics token.

      - alert: MlrPartDown
        expr: min by (part) (mlr_part_up) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The portal cannot use its {{ $labels.part }}."

      - alert: MlrQueueStuck
        # One price file can keep the analyses worker busy for hours.
        expr: >
          max by (queue) (mlr_oldest_waiting_job_seconds{queue="filings"}) > 600
          or max by (queue) (mlr_oldest_waiting_job_seconds{queue="analyses"}) > 21600
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "A job has waited {{ $value | humanizeDuration }} for a {{ $labels.queue }} worker."

      - alert: MlrJobsFailed
        # An analysis fails whenever someone uploads a wrong file, which is no operator's concern.
        expr: max(mlr_failed_jobs{queue="filings"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Failed jobs wait for a retry, under All jobs.

      - alert: MlrFailedSignIns
        expr: max(increase(mlr_failed_sign_ins_total[10m])) > 50
        labels: {severity: warning}
        annotations:
          summary: More than 50 sign-ins failed in 10 minutes. The request log has their addresses.

      - alert: MlrServerErrors
        expr: max(increase(mlr_requests_total{status="5xx"}[10m])) > 10
        labels: {severity: warning}
        annotations:
          summary: More than 10 requests failed in 10 minutes.

      - alert: MlrVirusFound
        expr: max(delta(mlr_infected_uploads[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: An upload holds a threat and is withheld. The audit log names it.

      - alert: MlrQuotaNearlyFull
        expr: max(mlr_fullest_quota_ratio) > 0.9
        labels: {severity: warning}
        annotations:
          summary: An agency has used 90% of its storage quota.
