"""The state's review: queue, findings, questions and determination."""
