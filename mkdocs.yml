# `wscripts/manual` builds the site and serves it.
site_name: ncmi-ns3
strict: true
use_directory_urls: false
dev_addr: 127.0.0.1:8000
hooks: [docs/tools/hooks.py]
watch: [README.md]
exclude_docs: tools/
not_in_nav: scratch/

theme:
  name: readthedocs
  highlightjs: false  # it would come from another host; Pygments does the job when the site is built
  navigation_depth: 2
extra_css: [site.css]

markdown_extensions:
  - codehilite: {guess_lang: false, noclasses: true}

plugins:
  - search: {min_search_length: 2}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Guide:
      - guide/tutorial.md
      - guide/concepts.md
      - guide/campaigns.md
      - guide/compare.md
      - guide/schemes.md
      - guide/crowds.md
      - guide/video.md
      - guide/recordings.md
      - guide/plugin.md
      - guide/analysis.md
  - Model:
      - model/paper.md
      - model/protocol.md
      - model/on-demand.md
      - model/baselines.md
      - model/radio-model.md
      - model/unicast.md
      - model/5g.md
      - model/5g-link.md
      - model/timing.md
      - model/deployed.md
      - model/energy.md
  - Findings:
      - findings/when.md
      - findings/rests-on.md
      - findings/code.md
  - Reference:
      - reference/commands.md
      - reference/scenario.md
      - reference/keys.md
      - reference/output.md
      - reference/columns.md
      - reference/api.md
      - reference/wire-format.md
      - reference/dissector.md
      - reference/cache.md
      - reference/performance.md
  - Project:
      - upgrading.md
      - architecture.md
