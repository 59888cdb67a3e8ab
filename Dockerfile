FROM python:3.11-slim-bookworm

# What WeasyPrint needs to set a report.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    fonts-liberation fonts-dejavu-core \
 && rm -rf /var/lib/apt/lists/*

WORKDIR /source
COPY requirements.txt requirements-server.txt ./
RUN pip install --no-cache-dir -r requirements.txt -r requirements-server.txt
COPY pyproject.toml README.md ./
COPY uncalc uncalc
COPY templates templates
COPY static static
COPY docs docs
RUN pip install --no-cache-dir --no-deps .

RUN useradd --uid 10001 --create-home uncalc && install -d -o uncalc -g uncalc -m 700 /backups
USER 10001
WORKDIR /home/uncalc
ENV PYTHONUNBUFFERED=1 WEB_CONCURRENCY=2

EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=15s --start-period=30s \
  CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
CMD ["gunicorn", "uncalc.wsgi", "--bind", "0.0.0.0:8000", "--threads", "4", "--timeout", "120"]
