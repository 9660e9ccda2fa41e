blueprint:
  name: Fill a tank
  description: >-
    Starts a pump when a tank is low, and stops it when the tank is full or the level is not known.
    A start that is refused is tried again each minute while the tank is low. Set the drive's
    longest run time too, in case the sensor sticks. Turn this automation off before you work on
    the pump.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    pump:
      name: Pump
      description: The drive's Run switch. It runs at its frequency setpoint.
      selector:
        entity:
          filter: {integration: vfdlink, domain: switch}
    level:
      name: Level sensor
      description: Its number must rise as the tank fills.
      selector:
        entity:
          filter: {domain: [sensor, input_number]}
    low:
      name: Start at
      description: The pump starts at this level or under it, in the sensor's unit.
      default: 30
      selector:
        number: {mode: box, step: any}
    high:
      name: Stop at
      description: The pump stops at this level or over it, whoever started it.
      default: 90
      selector:
        number: {mode: box, step: any}

# Each trigger has a run of its own, so a stop neither waits for a start nor is dropped.
mode: parallel
max: 1000

trigger_variables:
  pump: !input pump
  level: !input level
  low: !input low
  high: !input high

triggers:
  - id: full
    trigger: template
    value_template: &full "{{ not is_number(states(level)) or states(level) | float >= high }}"
  - id: low
    trigger: template
    value_template: &low >-
      {{ is_number(states(level)) and states(level) | float <= low
         and states(level) | float < high }}
  - id: restart
    trigger: homeassistant
    event: start
  - id: back
    trigger: state
    entity_id: !input pump
    from: [unavailable, unknown]
    to: "off"
  - id: check
    trigger: state
    entity_id: !input pump
    to: "on"
  # For a tank that was full already when this automation was saved or turned on.
  - id: check
    trigger: time_pattern
    minutes: /1

conditions: "{{ trigger.id | default('') != 'check' or is_state(pump, 'on') }}"

actions:
  - if: *full
    then:
      - action: vfdlink.stop
        target: {entity_id: !input pump}
      - stop: The tank is full, or its level is not known.
  - condition: "{{ trigger.id | default('') != 'check' }}"
  - repeat:
      while: *low
      sequence:
        - alias: Start, unless the drive is away or has a problem, such as a dry well
          if: >-
            {{ has_value(pump) and not device_entities(device_id(pump))
               | select('is_state_attr', 'device_class', 'problem')
               | select('is_state', 'on') | list }}
          then:
            - action: vfdlink.start
              target: {entity_id: !input pump}
              response_variable: started
              continue_on_error: true
        - if: "{{ started is defined }}"
          then:
            - stop: The pump was started. Whoever stops it now has the last word.
        - wait_for_trigger:
            - {trigger: state, entity_id: !input pump, to: ["on", unavailable]}
            - {trigger: state, entity_id: !input pump, from: unavailable}
            - {trigger: template, value_template: "{{ states(level) | float(high) > low }}"}
          timeout: {minutes: 1}
        - if: "{{ wait.completed }}"
          then:
            - stop: The pump or the level has changed, and a new run sees to that.
