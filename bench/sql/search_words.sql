SELECT register_entity('tickets', '{"searchLanguage": "english"}');
