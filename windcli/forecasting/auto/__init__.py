"""The model that needs no tuning: several learners, blended on validation rows."""
