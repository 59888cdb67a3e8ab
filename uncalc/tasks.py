"""What the worker runs. Queued tasks name these by their path, so they keep their names."""

from django_tasks import task

from uncalc.services.jobs.run import run


@task()
def run_job(pk: int) -> None:
    run(pk)
