"""Settings and limits, read from `EPIDASH_*` environment variables."""

import os
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import platformdirs
from pydantic import (
    DirectoryPath,
    Field,
    FilePath,
    HttpUrl,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from epidash.errors import input_error

MEGABYTE = 1024 * 1024


class Settings(BaseSettings):
    """docs/deployment.md explains each of these; a test keeps its table complete."""

    model_config = SettingsConfigDict(
        env_prefix="EPIDASH_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    password: SecretStr | None = None
    url_prefix: str = Field(default="/", pattern=r"^/?([\w-][\w.-]*/?)*$")
    data_dir: DirectoryPath | None = None
    cache_dir: Path = Field(default_factory=lambda: platformdirs.user_cache_path("epidash", False))
    download_mirror: HttpUrl | None = None
    redis_url: SecretStr | None = None
    redis_ca_file: FilePath | None = None
    workers: PositiveInt = Field(default_factory=lambda: min(os.cpu_count() or 1, 4))

    max_days: PositiveInt = 36_500
    max_runs: PositiveInt = 10_000
    max_districts: PositiveInt = 500
    max_upload_mb: PositiveFloat = 250
    max_request_mb: PositiveFloat = 16
    max_job_seconds: PositiveFloat = 600
    max_job_memory_mb: PositiveFloat = 4096
    max_jobs: PositiveInt = 4
    max_cache_mb: PositiveFloat = 256
    max_storage_mb: PositiveFloat = 4096
    keep_hours: PositiveFloat = 24

    @property
    def keep_seconds(self) -> float:
        return 3600 * self.keep_hours

    @property
    def redis_address(self) -> str | None:
        """`redis_url` for the store and the job queue, with the checks that TLS needs."""
        url = self.redis_url.get_secret_value() if self.redis_url else None
        if url is None or not url.startswith("rediss://"):
            return url
        # Unless it is told to, Celery checks no certificate.
        checks = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
        if self.redis_ca_file:
            checks["ssl_ca_certs"] = str(self.redis_ca_file)
        server, _, query = url.partition("?")
        return f"{server}?{urlencode(checks | dict(parse_qsl(query)))}"

    @field_validator("url_prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        return f"/{prefix.strip('/')}/".replace("//", "/")

    @field_validator("redis_url")
    @classmethod
    def _names_redis(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None and not url.get_secret_value().startswith(("redis://", "rediss://")):
            raise ValueError("it should begin with redis:// or rediss://")
        return url

    @field_validator("redis_ca_file")
    @classmethod
    def _needs_tls(cls, path: Path | None, known: ValidationInfo) -> Path | None:
        url = known.data.get("redis_url")
        if path and url and not url.get_secret_value().startswith("rediss://"):
            raise ValueError("EPIDASH_REDIS_URL should then begin with rediss://")
        return path


@cache
def settings() -> Settings:
    """Read once; a test that changes the environment calls `settings.cache_clear()`."""
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        # The value is left out, and so is the cause that quotes it: it may be a password.
        raise input_error(
            "The setting {name} cannot be used: {reason}. Correct it or unset it.",
            name=f"EPIDASH_{str(first['loc'][0]).upper()}",
            reason=first["msg"],
        ) from None
