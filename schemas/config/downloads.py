"""The public sources that `--with NAME` downloads."""

from pydantic import BaseModel, ConfigDict, Field

from schemas.config.sources import SHA256_PATTERN, URL_PATTERN, SourceSettings

DOWNLOADS = {
    "thermoml": SourceSettings(
        id="thermoml",
        url="https://data.nist.gov/od/ds/mds2-2422/ThermoML.v2020-09-30.tgz",
        # As the thermoml-io package records it.
        sha256="231161b5e443dc1ae0e5da8429d86a88474cb722016e5b790817bb31c58d7ec2",
        citation="NIST TRC ThermoML Archive, doi:10.18434/mds2-2422",
    ),
}


class Mirror(BaseModel):
    """Another place to download a public source from."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    url: str = Field(pattern=URL_PATTERN, description="The file to download.")
    sha256: str | None = Field(
        default=None, pattern=SHA256_PATTERN, description="Its SHA-256. Default: the original's."
    )
