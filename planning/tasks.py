from celery import shared_task

from planning.runs.execution import execute_run


@shared_task(name="planning.execute_run", ignore_result=True)
def execute_run_task(run_id: int) -> None:
    execute_run(run_id)
