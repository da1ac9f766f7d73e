FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 SALESPLAN_DATA_DIR=/data PATH=/opt/salesplan/bin:$PATH
RUN useradd --create-home salesplan && install -d -o salesplan /data /opt/salesplan
USER salesplan
WORKDIR /home/salesplan

COPY requirements.txt .
RUN python -m venv /opt/salesplan && pip install -r requirements.txt

COPY --chown=salesplan . source
RUN pip install --no-deps ./source && rm -r source && python -c "from engine.solve import warm_up; warm_up()"

EXPOSE 8000
CMD ["salesplan", "serve", "--host", "0.0.0.0", "--port", "8000"]
