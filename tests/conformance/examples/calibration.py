from example import Example

scenarios = {"six models": {"of": "trend", "families": 3}}
EXAMPLE = Example({"scenarios": scenarios, "repeats": 20}, without_data=True)
