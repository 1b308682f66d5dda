"""The steps from a first draft to the plan. `pipeline.py` has their order."""
