# For a team with its own Prefect server and work pool: edit the marked lines, then run `prefect deploy --all`.
# The pool's workers need vaporbase installed. See docs/operations.md.
name: vaporbase
prefect-version: 3.9.8

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: /srv/vaporbase  # edit: the folder with vaporbase.toml; relative paths start here

deployments:
  - name: nightly
    description: Rebuild the warehouse, and make the build current if it passes the quality gates.
    entrypoint: vaporbase.flow.rebuild
    parameters:
      paths: []  # edit: files, folders and archives, besides those in vaporbase.toml
      warehouse: vaporbase-data
    schedules:
      - cron: "0 3 * * *"  # edit
        timezone: UTC
    work_pool:
      name: vaporbase  # edit
