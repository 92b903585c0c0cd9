# Built by compose.yaml, from the root of a clone.
FROM python:3.11-slim
COPY . /src
RUN pip install --no-cache-dir "/src[postgres]"
ENV DAGSTER_HOME=/var/lib/feedin/dagster FEEDIN_HOME=/var/lib/feedin/workspace
COPY examples/deployment/dagster.yaml examples/deployment/workspace.yaml $DAGSTER_HOME/
WORKDIR $DAGSTER_HOME
