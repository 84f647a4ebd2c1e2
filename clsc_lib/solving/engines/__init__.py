"""The engines. Each module has `run(form, control, start) -> Outcome`."""
