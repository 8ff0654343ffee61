"""The study file: its schema, its loading, and the jobs that it calls for."""
