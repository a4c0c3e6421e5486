from django.dispatch import Signal

# Sent inside the transaction that posts a question or a reply, with `filing`, `question`,
# `message`, `by` and `event`. The plan must not hear of it if `question.private`;
# `message.from_plan` says which side wrote.
message_posted = Signal()

# Sent inside the transaction that withdraws a proposed determination or moves its date, with
# `proposal`, `by` and `event`. Its other steps are moves: see `mlr.filings.workflow.moved`.
proposal_changed = Signal()
