"""What the worker runs. Queued tasks name these by their path, so they keep their names."""

from django_tasks import task


@task()
def run_job(pk: int) -> None:
    from uncalc.services.log import jobs

    jobs.run(pk)
