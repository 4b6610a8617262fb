"""The parts that the pages arrange. Only this package imports Streamlit."""
