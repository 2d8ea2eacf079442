import { section } from '../../daemon/config/fields.js';
import { checkConfig } from '../../daemon/config/load.js';
import { YamlFile } from '../../daemon/config/yaml-file.js';
import { type ProfilesConfig, profilesSection } from '../config/profile.js';
import { EQUIPMENT } from './built-in/equipment.js';
import { HOSTS } from './built-in/hosts.js';
import { NETWORK } from './built-in/network.js';

const text = `profiles:${NETWORK}${HOSTS}${EQUIPMENT}`;

/** Written just as a user writes a profile. Where two give the same token, the first has it. */
export const BUILT_IN_PROFILES: Readonly<ProfilesConfig> = checkConfig(new YamlFile('built-in profiles', text), () =>
  section({ profiles: profilesSection }),
).profiles;
