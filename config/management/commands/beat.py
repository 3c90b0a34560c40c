from config.management.services import ServiceCommand, run_celery


class Command(ServiceCommand):
    help = "The clock for schedules, mail and the check-up. Run one. It takes the options of Celery's beat."

    def serve(self, options: list[str]) -> None:
        run_celery("beat", options)
