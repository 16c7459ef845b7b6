"""Testing more than once: rules for stopping, graphs of hypotheses, and inference once a trial has stopped."""
