# Two pumps, in built-in cards only. Paste this into a new dashboard's raw configuration editor,
# replace well_pump and booster_pump with your drives' names, and delete what you do not need.
views:
  - title: Pumps
    path: pumps
    type: sections
    max_columns: 2
    sections:
      - type: grid
        cards:
          - type: heading
            heading: Well pump
            icon: mdi:water-well
            badges:
              - type: entity
                entity: sensor.well_pump_state
          - type: tile
            entity: switch.well_pump_run
            name: Run
            color: green
            icon_tap_action: {action: more-info}  # A stray tap must not start a motor.
            features: [{type: toggle}]
          - type: tile
            entity: button.well_pump_stop
            name: Stop
            color: red
            hide_state: true
            vertical: true
            tap_action:
              action: perform-action
              perform_action: button.press
              target: {entity_id: button.well_pump_stop}
          - type: tile
            entity: number.well_pump_frequency_setpoint
            name: Frequency setpoint
            grid_options: {columns: full}
            features: [{type: numeric-input, style: slider}]
          - {type: tile, entity: sensor.well_pump_frequency, name: Frequency}
          - {type: tile, entity: sensor.well_pump_speed, name: Speed}
          - {type: tile, entity: sensor.well_pump_current, name: Current}
          - {type: tile, entity: sensor.well_pump_power, name: Power}
          - {type: tile, entity: switch.well_pump_relay_1, name: Relay 1}
          - {type: tile, entity: switch.well_pump_relay_2, name: Relay 2}
          - type: tile
            entity: sensor.well_pump_fault
            name: Fault
            grid_options: {columns: full}
            visibility:
              - {condition: state, entity: sensor.well_pump_state, state_not: fault}
          - type: tile
            entity: sensor.well_pump_fault
            name: Fault
            color: red
            grid_options: {columns: full}
            visibility:
              - {condition: state, entity: sensor.well_pump_state, state: fault}
          - type: tile
            entity: button.well_pump_reset_fault
            name: Remove the cause first
            color: orange
            hide_state: true
            grid_options: {columns: full}
            features_position: inline
            features: [{type: button, action_name: Reset fault}]
            visibility:
              - {condition: state, entity: sensor.well_pump_state, state: fault}

      - type: grid
        cards:
          - type: heading
            heading: Booster pump
            icon: mdi:water-pump
            badges:
              - type: entity
                entity: sensor.booster_pump_state
          - type: tile
            entity: switch.booster_pump_run
            name: Run
            color: green
            icon_tap_action: {action: more-info}  # A stray tap must not start a motor.
            features: [{type: toggle}]
          - type: tile
            entity: button.booster_pump_stop
            name: Stop
            color: red
            hide_state: true
            vertical: true
            tap_action:
              action: perform-action
              perform_action: button.press
              target: {entity_id: button.booster_pump_stop}
          - type: tile
            entity: number.booster_pump_frequency_setpoint
            name: Frequency setpoint
            grid_options: {columns: full}
            features: [{type: numeric-input, style: slider}]
          - {type: tile, entity: sensor.booster_pump_frequency, name: Frequency}
          - {type: tile, entity: sensor.booster_pump_speed, name: Speed}
          - {type: tile, entity: sensor.booster_pump_current, name: Current}
          - {type: tile, entity: sensor.booster_pump_power, name: Power}
          - {type: tile, entity: switch.booster_pump_relay_1, name: Relay 1}
          - {type: tile, entity: switch.booster_pump_relay_2, name: Relay 2}
          - type: tile
            entity: sensor.booster_pump_fault
            name: Fault
            grid_options: {columns: full}
            visibility:
              - {condition: state, entity: sensor.booster_pump_state, state_not: fault}
          - type: tile
            entity: sensor.booster_pump_fault
            name: Fault
            color: red
            grid_options: {columns: full}
            visibility:
              - {condition: state, entity: sensor.booster_pump_state, state: fault}
          - type: tile
            entity: button.booster_pump_reset_fault
            name: Remove the cause first
            color: orange
            hide_state: true
            grid_options: {columns: full}
            features_position: inline
            features: [{type: button, action_name: Reset fault}]
            visibility:
              - {condition: state, entity: sensor.booster_pump_state, state: fault}
