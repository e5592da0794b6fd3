"""What the dashboard draws with Streamlit."""
