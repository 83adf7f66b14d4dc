import os

INSTALLED_APPS = ["desk"]
# The host and the login come from libpq's environment variables.
DATABASES = {"default": {"ENGINE": "django.db.backends.postgresql", "NAME": os.environ.get("PGDATABASE", "desk")}}
DEFAULT_AUTO_FIELD = "django.db.models.AutoField"
