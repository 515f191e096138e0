from tests.campaign.helpers import pool, study

__all__ = ["pool", "study"]
