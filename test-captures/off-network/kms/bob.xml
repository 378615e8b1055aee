<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:bob@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:01:07</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:bob@example.org</UserUri>
<UserID>HjhDoUA+nQiU8/iqXHvz7MUfYx74TDtZqzPR4ck7tCo=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">0481acee94876466e6d7336c9e9105e3f77033cf1c93eaf02d87c3c0c107053b61e9bd703cbfd2a9587685f08ae502ff3aecc6990c37ea6e3b7ec2f9dc9b1ede7015e4e36286b34aec929bcc18ef2ee1feefbf2025e4a4c408b25ad43807b3bfbca3d31263ce09e7869d9313d04a36c8a59fd0420eaf6f61481d4a712524b1fae61867ed3d9909f934bda14209bed32561289497af4020e8a31ebad8308f0759aa85ed6df40efd02942af92c04863771a7e6d22b9363636ec66eedb265259166dd5b1599468c30c386daf9a572ef617bac009bfb72e22186baf2d2ef46c8ead3869faf201251ad6eedd6de0529a11d25f0e3e7ffc9db302f116591d6dab5232583</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">a5ea532d032c54eb98e7284360f1958fcb397e0232e0393bd60e53f64c739f55</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04c956909399ad32bf1ca9b3a2298f692545df51c30880ea93ae78736df58b40e98cc278cd1f01ea118780c5c4ef4843d14e995354dfc3252277e26222302944f9</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
