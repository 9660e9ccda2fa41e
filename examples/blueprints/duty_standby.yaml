blueprint:
  name: Duty and standby pumps
  description: >-
    Runs one of two pumps while there is demand, and the other one next time. If it trips, runs dry
    or refuses to start, the other takes over. A pump starts only when the other's drive has taken a
    stop and shows that it stands, so both drives must be online. Both stop when the demand ends or
    is not known. Turn this automation off before you work on a pump.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    first:
      name: First pump
      description: The drive's Run switch. It runs at its frequency setpoint.
      selector: &run
        entity:
          filter: {integration: vfdlink, domain: switch}
    second:
      name: Second pump
      description: The other drive's Run switch.
      selector: *run
    demand:
      name: Demand
      description: On while water is wanted, such as a float switch or a pressure switch.
      selector:
        entity:
          filter: {domain: [binary_sensor, input_boolean, schedule]}

# Each trigger has a run of its own, so a stop neither waits for a start nor is dropped.
mode: parallel
max: 1000

trigger_variables:
  first: !input first
  second: !input second
  demand: !input demand

triggers:
  - id: demand
    trigger: state
    entity_id: !input demand
    to: ~
  - id: restart
    trigger: homeassistant
    event: start
  - id: check
    trigger: state
    entity_id: [!input first, !input second]
    to: "on"
  # For a demand that had ended already when this automation was saved or turned on.
  - id: check
    trigger: time_pattern
    minutes: /1

conditions: >-
  {{ trigger.id | default('') != 'check' or is_state(first, 'on') or is_state(second, 'on') }}

actions:
  - if: "{{ not is_state(demand, 'on') }}"
    then:
      - action: vfdlink.stop
        target:
          entity_id: [!input first, !input second]
      - stop: There is no demand, or it is not known.
  - if: "{{ first != second and is_state(first, 'on') and is_state(second, 'on') }}"
    then:
      - alias: Stop the one that came later
        action: vfdlink.stop
        target:
          entity_id: >-
            {{ first if states[first].last_changed > states[second].last_changed else second }}
        continue_on_error: true
  - condition: "{{ trigger.id | default('') != 'check' and is_state(demand, 'on') }}"

  # From here on, this run looks after the pumps for as long as this one demand lasts.
  - variables:
      since: "{{ states[demand].last_changed.timestamp() }}"
      duty: ~
      stopped: ~
      started: ~
  - repeat:
      while: &wanted >-
        {{ is_state(demand, 'on') and states[demand].last_changed.timestamp() == since }}
      sequence:
        - variables: {started: ~}
        - repeat:
            # One that runs already, or else the one that has rested longer.
            for_each: >-
              {{ expand(first, second) | sort(attribute='last_changed')
                 | sort(attribute='state', reverse=true) | map(attribute='entity_id') | list }}
            sequence:
              - condition: "{{ not started }}"
              - variables:
                  duty: "{{ repeat.item }}"
                  other: "{{ second if repeat.item == first else first }}"
                  stopped: ~
              - condition: >-
                  {{ has_value(duty) and is_state(other, 'off')
                     and not device_entities(device_id(duty))
                     | select('is_state_attr', 'device_class', 'problem')
                     | select('is_state', 'on') | list }}
              - alias: A pump that looks stopped may be asleep, or waiting to retry
                action: vfdlink.stop
                target: {entity_id: "{{ other }}"}
                response_variable: stopped
                continue_on_error: true
              - condition: "{{ stopped is not none and is_state(other, 'off') }}"
              - condition: *wanted
              - action: vfdlink.start
                target: {entity_id: "{{ duty }}"}
                response_variable: started
                continue_on_error: true
        - if: "{{ started is not none }}"
          then:
            - alias: Wait for a failure. A stop by hand, or at the longest run time, is none
              wait_template: >-
                {{ not is_state(demand, 'on') or states[demand].last_changed.timestamp() != since
                   or not has_value(duty)
                   or is_state(duty, 'off') and device_entities(device_id(duty))
                      | select('is_state_attr', 'device_class', 'problem')
                      | select('is_state', 'on') | list | count > 0 }}
          else:
            - condition: *wanted
            - wait_for_trigger:
                - trigger: state
                  entity_id: [!input first, !input second, !input demand]
                  to: ~
              timeout: {minutes: 1}
