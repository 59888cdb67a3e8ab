from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection


def at_once(*actions):
    """Run each action in a thread of its own, and give what each returned or raised."""
    start = Barrier(len(actions))

    def run(action):
        try:
            connection.ensure_connection()
            start.wait()
            return action()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))


def filled(response, **changes):
    """What a browser would post from a page's form, with some entries changed."""
    values = {field.name: field.value() for field in response.context["form"]} | changes
    return {name: value for name, value in values.items() if value is not None and value is not False}
