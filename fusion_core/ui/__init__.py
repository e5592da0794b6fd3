"""What the dashboard pages share: state, background jobs and widgets."""
